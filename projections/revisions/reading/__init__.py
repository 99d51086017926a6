"""What a revision asks of tables: every measure by sex and age, for a country and its states.

`files` asks the reader for them; `assembly`, `sums` and `checks` make checked tables of them.
"""
