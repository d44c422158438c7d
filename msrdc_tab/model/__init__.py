"""What a user states and gets: instances, costs and outcomes."""
