"""The fibre lessor's requests, leases, prices and network."""
