"""A special case of `ga`: where every slot is given, the cranes' sequences are edited directly."""
