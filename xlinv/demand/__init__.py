"""From a sales history to a clean panel, elasticities and forecasts."""
