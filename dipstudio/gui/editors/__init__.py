"""An editor for each kind of parameter, and the form that is made of them."""
