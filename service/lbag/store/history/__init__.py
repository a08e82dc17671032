"""Past events, stored with the changes that they tell of.

`events` turns changes into lines of JSON, and `subjects` says what each is about. The `log` keeps
them for as long as the `retention` says, and the `index` finds those about a subject.
"""
