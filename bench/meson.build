foreach folder : ['speed', 'loads', 'surrogate', 'statistics', 'frame', 'growth', 'scaling']
  subdir(folder)
endforeach
