/* Asks the console for escape sequences, as poolwise does, and tries one. It exits with 0 if the cursor
   moved, 1 if the console refused them, and 2 if it accepted them and then took the sequence for text. */
#include <windows.h>

int main(void) {
    HANDLE console = GetStdHandle(STD_OUTPUT_HANDLE);
    DWORD mode, written;
    CONSOLE_SCREEN_BUFFER_INFO info;
    if (!GetConsoleMode(console, &mode) || !SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING)) {
        return 1;
    }
    WriteConsoleA(console, "\x1b[5;40H", 7, &written, NULL);
    GetConsoleScreenBufferInfo(console, &info);
    return info.dwCursorPosition.X == 39 ? 0 : 2;
}
