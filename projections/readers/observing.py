from projections.readers.extraction import facet_of, measure_of

__all__ = ["facet_of", "measure_of"]
