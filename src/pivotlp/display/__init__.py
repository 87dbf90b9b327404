"""Problems and solutions as a person reads them, in a terminal or a notebook."""
