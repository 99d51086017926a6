"""The lab: a revision under other assumptions."""
