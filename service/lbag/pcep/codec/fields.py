"""Rules that the fields of every part of a message share."""

MAX_LENGTH = 0xFFFF  # every length field but a subobject's has 16 bits


def fit(value: int, bits: int, name: str) -> int:
    """Checks a field that shares its bytes with others, where `struct` would see no overflow."""
    if value >> bits:
        raise ValueError(f"{name} must be from 0 to {(1 << bits) - 1}, not {value}")
    return value


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def checked_length(length: int, name: str, most: int = MAX_LENGTH) -> int:
    if length > most:
        raise ValueError(f"{name} would take {length:,} bytes, and PCEP allows {most:,}")
    if length % 4:
        raise ValueError(f"{name} would take {length:,} bytes, which is not a multiple of 4")
    return length
