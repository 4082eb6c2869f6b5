"""The host's end of the serial protocol."""

import pytest
from golden_frames import GOLDEN
from hypothesis import given
from hypothesis import strategies as st

from spherobot_hw.protocol import Decoder, State, difference, encode, frame

U8, U16, U32 = (st.integers(0, 2**bits - 1) for bits in (8, 16, 32))
STATES = st.builds(State, U16, U32, U16, U16, U16, U16, U8, U8, U8)


@pytest.mark.parametrize(("message", "sequence", "data"), GOLDEN.values(), ids=GOLDEN)
def test_the_released_frames_never_change(message, sequence, data):
    assert encode(message, sequence) == data
    assert [(type(each), each) for each in Decoder().feed(data)] == [(type(message), message)]


@given(st.lists(st.tuples(st.binary(max_size=150), STATES), max_size=8), st.integers(1, 70))
def test_every_frame_is_found_among_garbage_however_it_is_cut(items, size):
    stream = b"".join(garbage + encode(state, i) for i, (garbage, state) in enumerate(items))
    decoder = Decoder()
    found = [m for at in range(0, len(stream), size) for m in decoder.feed(stream[at : at + size])]
    assert found == [state for _, state in items]
    assert decoder.lost_frames == 0


@given(STATES, st.integers(1, 255))
def test_a_changed_or_lost_byte_costs_that_frame_and_no_other(state, change):
    data, (following, _, intact) = encode(state, 6), GOLDEN["state"]
    for at in range(1, len(data) - 1):
        for replacement in (b"", bytes([data[at] ^ change])):
            assert Decoder().feed(data[:at] + replacement + data[at + 1 :] + intact) == [following]


def test_a_later_firmware_may_add_fields_and_messages():
    state, decoder = GOLDEN["state"][0], Decoder()
    payload = bytes.fromhex("3412a08601002c016aff3203c716090002")
    stream = frame(0x82, 1, payload + b"\0new") + frame(0x9F, 2, b"?") + frame(0x82, 3, payload[1:])
    assert decoder.feed(stream) == [state]
    assert decoder.bad_frames == decoder.lost_frames == 0


def test_sequence_numbers_count_lost_frames_across_their_wrap():
    decoder = Decoder()
    decoder.feed(b"".join(encode(GOLDEN["state"][0], number) for number in (253, 254, 257, 258)))
    assert decoder.lost_frames == 2


@given(U16, st.integers(-32768, 32767))
def test_counters_may_wrap_either_way(start, step):
    assert difference((start + step) % 65536, start, 16) == step
