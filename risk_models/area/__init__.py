"""From a plant file and what is going on to one frequency per area."""
