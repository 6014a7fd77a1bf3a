foreach folder : ['speed', 'surrogate', 'statistics', 'frame', 'growth', 'scaling']
  subdir(folder)
endforeach
