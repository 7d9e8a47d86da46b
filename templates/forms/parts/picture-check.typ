// Compiles only if typst can show the picture.
#image(bytes(sys.inputs.picture), format: "svg", width: 10cm, height: 10cm, fit: "contain")
