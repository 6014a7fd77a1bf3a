foreach folder : ['speed', 'loads', 'surrogate', 'statistics', 'frame', 'scaling']
  subdir(folder)
endforeach
