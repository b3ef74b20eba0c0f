"""The conditional estimate for a wind or solar plant, whose errors follow the forecast's level."""

from dispatch.estimation.conditional.weather.model import plant_errors

__all__ = ["plant_errors"]
