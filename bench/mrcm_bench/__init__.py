"""The driver of mrcm-bench. It launches the measuring programs, and prints and plots what they say."""
