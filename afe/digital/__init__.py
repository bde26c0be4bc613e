"""What follows the ADC."""
