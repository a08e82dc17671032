"""What a release's own Python runs. These use public names only, and nothing else in `tests`."""
