"""What a user states and gets back: instances, costs, results and errors."""
