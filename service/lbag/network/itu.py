"""The trade's numbers for the channels of ITU-T G.694.1: C34 is 193.4 THz, and H34 193.45."""

from lbag_client.wire.spectrum import ITU_ZERO_GHZ


def channel_name(frequency_thz: float) -> str:
    """Its number if it has one, and else its frequency."""
    number, above = divmod(round(frequency_thz * 1000, 3) - ITU_ZERO_GHZ, 100)
    if 0 <= number < 100 and above in (0, 50):
        return f"{'H' if above else 'C'}{int(number):02}"
    return f"{round(frequency_thz, 6)} THz"
