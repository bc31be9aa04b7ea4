from gsmlab_adapter.consoles import RateCounters

__all__ = ["RateCounters"]
