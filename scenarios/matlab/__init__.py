"""The little of MATLAB that files of data use, worked out here and never run."""
