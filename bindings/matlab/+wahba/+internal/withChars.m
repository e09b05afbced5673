function args = withChars(args)
% Turns MATLAB's strings, which Name=Value also gives, into the char arrays that C can read.
for k = 1:numel(args)
  if isa(args{k}, 'string')
    args{k} = char(args{k});
  end
end
end
