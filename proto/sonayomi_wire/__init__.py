"""What the two servers and their clients share: the gRPC stubs, and helpers to serve and connect."""
