"""A special case of `ga`: where every slot is given and nothing is due, the cranes' sequences are edited directly."""
