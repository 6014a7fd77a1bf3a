foreach folder : ['speed', 'loads', 'surrogate', 'statistics', 'frame']
  subdir(folder)
endforeach
