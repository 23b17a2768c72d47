"""Makes what people do in conversation out of read speech, which is nearly all that we may train on."""
