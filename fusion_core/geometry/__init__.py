"""Where a fusion's points lie, how far energy may move, and where to cut. No audio is read."""
