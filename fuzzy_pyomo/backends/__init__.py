"""One module per solver library. Nothing else imports highspy or cyipopt."""
