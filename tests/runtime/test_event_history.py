"""The latest events, as they are kept in memory."""

from lbag.runtime import event_history


def test_the_history_is_bounded_in_bytes_too(monkeypatch):
    monkeypatch.setattr(event_history, "_MOST_BYTES", 25)

    kept = event_history.EventHistory(5, [b"ten bytes."] * 5, most_events=100)

    assert (kept.after(2), len(kept.after(3))) == (None, 2)
