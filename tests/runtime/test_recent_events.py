"""The latest events, as they are kept in memory."""

from lbag.runtime import recent_events


def test_they_are_bounded_in_bytes_too(monkeypatch):
    monkeypatch.setattr(recent_events, "MOST_BYTES", 25)

    kept = recent_events.RecentEvents(5, [b"ten bytes."] * 5, most_events=100)

    assert (kept.after(2), len(kept.after(3))) == (None, 2)
