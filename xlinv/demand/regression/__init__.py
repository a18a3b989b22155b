"""The estimators that the elasticities and the forecast share."""
