"""What all pages share: the visit, sections, links, wording and replies."""
