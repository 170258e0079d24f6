/** Groups that hold settings, tables read elsewhere, or a second copy for older readers. */
export const WITHOUT_TEXT = new Set(
  `fonttbl colortbl expandedcolortbl stylesheet listtable listoverridetable revtbl rsidtbl filetbl pgptbl pgdsctbl
  xmlnstbl protusertbl info userprops docvar generator template themedata colorschememapping latentstyles datastore
  defchp defpap mmathPr wgrffmtfilter fchars lchars password passwordhash writereservation writereservhash xform
  nextfile fontemb fontfile panose falt ftnsep ftnsepc ftncn aftnsep aftnsepc aftncn pn pnseclvl bkmkstart bkmkend
  protstart protend mvfmf mvfml mvtof mvtol xe tc tcn rxe txe xmlname xmlattr xmlattrname xmlattrvalue factoidname
  atnid atrfstart atrfend atnref atndate atntime atnicn atnparent datafield fldtype nonshppict nonesttables
  picprop blipuid objclass objname objdata objalias objsect objtime oleclsid oldcprops oldpprops oldtprops oldsprops
  htmltag mhtmltag htmlbase mailmerge private keycode hyphen pgdscno flymaincnt flyanchor flyvert flyhorz
  listpicture ebcstart ebcend hsv svb`.split(/\s+/),
);

/** Groups that are marked as optional, and whose content is part of the text. */
export const SHOWN = new Set('shppict shpinst nesttableprops ud do xmlopen xmlclose background cs'.split(' '));

export const HEADER_OR_FOOTER = /^(header|footer)[lrf]?$/;
