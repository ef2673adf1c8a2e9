"""Traffic studies from photos and frames: speeds, density, Edie, queues, flows and parking."""
