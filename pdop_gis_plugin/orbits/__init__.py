"""Ways of moving a satellite, all with the interface of ``motion.Motion``."""
