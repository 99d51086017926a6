"""The world, its regions and its countries, from the UN's World Population Prospects."""
