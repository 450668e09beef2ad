"""What a `.railcap` file holds, as one immutable value.

- `model.Study`: its `Alternative`s, and the traffic, classes and settings that they share.
- `history.History`: undo, as a list of `Edit`s.
- `alternatives`, `renaming`: pure edits that span layouts and traffic.
"""
