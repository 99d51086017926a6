"""What school age asks of tables: births by year of birth, and deaths by single age.

`registry` asks the reader for them, `births` and `deaths` make arrays of them in a `tally`, and
`coverage` checks that the two meet.
"""
