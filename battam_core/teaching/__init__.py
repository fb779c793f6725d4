"""What a class needs beside the notebooks: the game, its results, and a student edition."""
