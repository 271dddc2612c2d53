def plain(text: str) -> str:
    """The robot's log takes braces for its own."""
    return text.replace("{", "(").replace("}", ")")


def well_of(labware: protocol_api.Labware, place: "str | int") -> protocol_api.Well:
    """Numbered places count from 1, down the columns."""
    return labware.wells()[place - 1] if isinstance(place, int) else labware[place]


def check_grid(labware: protocol_api.Labware, grid: "tuple | None") -> None:
    """On labware of another shape, the same well names are other tubes."""
    found = (len(labware.rows()), len(labware.columns()))
    if grid is not None and found != grid:
        raise ValueError(
            f"{labware.load_name} has {found[0]} rows and {found[1]} columns, "
            f"where {grid[0]} and {grid[1]} are needed. Name other labware in poolwise."
        )


class Deck:
    """Knows which rack or plate is in which slot, and has the operator change them."""

    def __init__(self, protocol: protocol_api.ProtocolContext) -> None:
        self.protocol = protocol
        self.labware: dict = {}
        self.slots: dict = {}

    def load(self, plate: str, racks: list) -> None:
        is_first = not self.slots
        self.slots.setdefault(PLATE_SLOT, None)
        if self.slots[PLATE_SLOT] != plate:
            self.put(plate, PLATE_LABWARE, PLATE_SLOT, is_first)
            check_grid(self.labware[plate], PLATE_GRID)
        spare = [slot for slot in RACK_SLOTS if self.slots.get(slot) not in racks]
        for rack in racks:
            if rack not in self.slots.values():
                self.put(rack, RACK_LABWARE, spare.pop(0), is_first)
                check_grid(self.labware[rack], RACK_GRID)

    def put(self, name: str, load_name: str, slot: str, is_first: bool) -> None:
        """Each move by hand pauses the robot until the operator has confirmed it."""
        if self.slots.get(slot) is not None:
            self.protocol.move_labware(self.labware[self.slots[slot]], protocol_api.OFF_DECK)
        if name not in self.labware:
            start = slot if is_first else protocol_api.OFF_DECK
            self.labware[name] = self.protocol.load_labware(load_name, start, label=plain(name))
        if not is_first:
            self.protocol.move_labware(self.labware[name], slot)
        self.slots[slot] = name


def run(protocol: protocol_api.ProtocolContext) -> None:
    if requirements["robotType"] == "Flex":
        protocol.load_trash_bin("A3")
    strokes = sum(len(transfers) for _, _, transfers in LOADINGS)
    tip_racks = [protocol.load_labware(TIP_RACK, slot) for slot in TIP_SLOTS[: 1 + (strokes - 1) // 96]]
    pipette = protocol.load_instrument(PIPETTE, MOUNT, tip_racks=tip_racks)
    tips = sum(len(rack.wells()) for rack in tip_racks)
    tips_used = 0
    deck = Deck(protocol)
    for plate, racks, transfers in LOADINGS:
        if deck.slots:
            protocol.pause(plain(f"Next on the deck: {plate}, and the racks {', '.join(racks)}."))
        deck.load(plate, racks)
        for _sample, rack, position, place, microlitres in transfers:
            well = well_of(deck.labware[plate], place)
            if POOL_MICROLITRES > well.max_volume:
                raise ValueError(f"A pool of {POOL_MICROLITRES} microlitres would overflow a well of {PLATE_LABWARE}.")
            if tips_used == tips:
                protocol.pause("Replace every tip rack with a full one, and empty the trash.")
                pipette.reset_tipracks()
                tips_used = 0
            # A tip that has been in a pool never goes back into a tube.
            pipette.pick_up_tip()
            tips_used += 1
            pipette.aspirate(microlitres, well_of(deck.labware[rack], position))
            pipette.dispense(microlitres, well)
            pipette.blow_out(well.top(-2))
            pipette.drop_tip()
