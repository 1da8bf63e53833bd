"""Grid tariffs, public rates and market prices."""
