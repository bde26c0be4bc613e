"""What comes in beside the signal: common mode, mains and supply ripple, and the leads that let it in."""
