"""`replan`: solving again for the periods that are still to come."""
