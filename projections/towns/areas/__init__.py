"""Groups of towns with clocks: custom areas, metropolitan regions and any other grouping."""
