"""What a study is: its config, the code that it names, its jobs and their seeds."""
