"""The compiled pricer: backward labelling over linear segments of cost."""
