"""What a person types: the frozen, validated scenario, its file format and its edits."""
