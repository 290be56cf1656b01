"""From measurements or a rose to one direction × speed table at hub height."""
