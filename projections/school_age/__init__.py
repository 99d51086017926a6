"""Children by school stage: our estimates from the civil registry, and the paper's."""
