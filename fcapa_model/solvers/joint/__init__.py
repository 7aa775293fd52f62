"""The default solver: exact gradients by uplink–downlink duality, and a search over users and shapes."""
