"""From stimuli to tables of difficulty: by word, region or sentence, and contrasts between conditions."""
