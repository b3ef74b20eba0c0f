"""What is known of wind and solar plants at the cut-off."""

from dispatch.estimation.weather.known_plants import KnownPlant, forecast_of, known_plants

__all__ = ["KnownPlant", "forecast_of", "known_plants"]
