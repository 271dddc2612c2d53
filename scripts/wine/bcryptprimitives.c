/* Makes up for two faults of Wine 8, for the check only. poolwise.exe itself is not changed. */
#include <windows.h>

BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG length);

/* Rust takes its random numbers from this library, which Wine lacks. */
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T length) {
    return SystemFunction036(buffer, (ULONG)length);
}

/* Wine's console accepts escape sequences but does not follow them. This says so, as an old console does. */
static BOOL WINAPI refuse_escape_sequences(HANDLE console, DWORD mode) {
    CONSOLE_SCREEN_BUFFER_INFO info;
    BOOL is_the_screen = GetConsoleScreenBufferInfo(console, &info);
    if (is_the_screen && (mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING)) {
        SetLastError(ERROR_INVALID_PARAMETER);
        return FALSE;
    }
    return SetConsoleMode(console, mode);
}

/* Puts that in the place of SetConsoleMode, among the program's imports. */
BOOL WINAPI DllMain(HINSTANCE library, DWORD reason, LPVOID reserved) {
    if (reason != DLL_PROCESS_ATTACH) {
        return TRUE;
    }
    void *original = GetProcAddress(GetModuleHandleA("kernel32"), "SetConsoleMode");
    char *program = (char *)GetModuleHandleA(NULL);
    IMAGE_NT_HEADERS *headers = (void *)(program + ((IMAGE_DOS_HEADER *)program)->e_lfanew);
    DWORD imports = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    for (IMAGE_IMPORT_DESCRIPTOR *from = (void *)(program + imports); from->Name; from++) {
        for (void **function = (void *)(program + from->FirstThunk); *function; function++) {
            DWORD protection;
            if (*function == original && VirtualProtect(function, sizeof *function, PAGE_READWRITE, &protection)) {
                *function = refuse_escape_sequences;
            }
        }
    }
    return TRUE;
}
