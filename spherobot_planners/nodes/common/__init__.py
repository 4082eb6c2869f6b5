"""What the nodes share: lifecycle, parameters, actions, tf and messages."""
