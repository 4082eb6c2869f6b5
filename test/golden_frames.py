"""Frames of protocol 1, as boards in the field send and expect them. Never edit; only add."""

from spherobot_hw.protocol import Configure, Drive, Hello, Identity, State

_FRAMES = {
    "hello": (Hello(), 1, "000701012813c52f00"),
    "identity": (Identity(1, 1, 1, 0), 0, "000281040101010101010105c6d2cc4b00"),
    "configure": (
        Configure(1, 0x1234, 16, 2**-13, 2**-12, 2**-9, 0.0625, 40, 500),
        2,
        "000702020134121001010239010380390101023b0104803d2807f4012c8e82b600",
    ),
    "drive": (
        Drive(0x1234, 100000, 2000, -1000, 1600, 0),
        3,
        "000803033412a0860107d00718fc4006053503179c00",
    ),
    "state": (
        State(0x1234, 100000, 300, 65386, 818, 5831, 9, 0, 2),
        7,
        "000882073412a086010a2c016aff3203c716090602e7e2296400",
    ),
}
GOLDEN = {name: (m, number, bytes.fromhex(text)) for name, (m, number, text) in _FRAMES.items()}
